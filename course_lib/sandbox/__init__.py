"""Run an untrusted notebook's cells, within limits and, on Linux, in a sandbox. Internal.

Three kinds of process take part:

- The grader hands each notebook to a judge's process (`judges`).
- A judge's process holds the seed and the tasks, and gives the verdicts (`execute`, `remote`).
- The student's process runs the cells and the answers (`worker`, `shell`, `responder`). `launch`
  starts it, and `jail` isolates it.

The last two speak through `wire`.
"""
