from studyrunner.cli import main

raise SystemExit(main())
