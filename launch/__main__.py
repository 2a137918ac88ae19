from lumiswarm.launch.cli import main

main()
