- id: aspkern-lint
  name: aspkern lint
  description: Finds likely mistakes in answer set programs.
  entry: aspkern lint --short --separately
  language: system
  files: \.lp$
