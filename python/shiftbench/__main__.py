from _shiftbench_command import main

main()
