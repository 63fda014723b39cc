"""What leaves a course folder: grades, reports, handouts and autograders."""
