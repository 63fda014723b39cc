"""What a student gets back: a page, or on Canvas a notebook."""
