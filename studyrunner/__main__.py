from studyrunner.cli import console

raise SystemExit(console())
