- id: aspkern-lint
  name: aspkern lint
  description: Finds likely mistakes in answer set programs and ProbLog programs.
  entry: aspkern lint --short --separately
  args: ['--']
  language: system
  files: \.(lp|pl|problog)$
