PROGRAM main
desk.lamp := desk.button;
END_PROGRAM
