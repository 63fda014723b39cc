"""The course's own tasks: a package for each assignment, and in it a module for each task.

`a03_box_muller.polar` holds `TASK`, the task `polar` of `03-box-muller`. A module whose name starts
with an underscore holds what an assignment's tasks share. A package sets `NEEDS_TORCH` if they do.
"""
