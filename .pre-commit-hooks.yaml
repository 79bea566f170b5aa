# pre-commit can build only a package at the root of a repository, and this root is a workspace.
# So the scripts build the programs, once, within pre-commit's own checkout.
- id: distbisim-check
  name: check the proofs of a list
  description: Fails unless each claim of the list has a certificate that proves it
  entry: scripts/hook distbisim-check
  args: [--list, proofs.txt]
  language: script
  pass_filenames: false
  always_run: true

- id: distbisim-prove
  name: renew the proofs of a list
  description: Proves each claim whose certificate is missing or stale, and fails if one is false
  entry: scripts/hook distbisim prove
  args: [--list, proofs.txt]
  language: script
  pass_filenames: false
  always_run: true
