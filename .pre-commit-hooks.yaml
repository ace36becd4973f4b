- id: aspkern-lint
  name: aspkern lint
  description: Finds likely mistakes in answer set programs and ProbLog programs.
  entry: aspkern lint --short --separately
  language: system
  files: \.(lp|pl|problog)$
