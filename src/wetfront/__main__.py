from wetfront.cli.main import main

raise SystemExit(main())
