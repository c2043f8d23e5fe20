from bcigui.cli import main

main(prog_name="bcigui")
