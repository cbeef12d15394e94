# The manifest that `wikiwright serve` offers to GitHub when it has no credentials.
# Changing it later does not change a registered App: do that on the App's settings page.
name: Wikiwright
description: Keeps docs/WIKI.md true through small, verified pull requests.
public: false

default_permissions:
  metadata: read
  contents: write # read the code; commit to the wikiwright-update branch
  pull_requests: write # open and update the pull request; answer review comments
  issues: write # answer /wiki commands
  checks: write # show progress, and what a pull request makes false

# Installation events are always sent, and cannot be listed here.
default_events:
  - push
  - repository
  - pull_request # optional: the check on people's pull requests
  - issue_comment
  - pull_request_review_comment
  - check_run
  - check_suite
