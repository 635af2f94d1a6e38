package main

import (
	"io"
	"reflect"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"
)

func TestConnectOnATerminal(t *testing.T) {
	keys, tty, err := pty.Open()
	must(0, err)(t)
	defer keys.Close()
	defer tty.Close()
	before := must(term.GetState(int(tty.Fd())))(t)

	session := start(t, tty, newBranch(t, "").flag, "connect", "door")
	await(t, session.out.String, "HELLO")
	must(io.WriteString(keys, "1001\r"))(t) // a terminal that was not raw would make it LF
	await(t, session.out.String, "\nCOM")
	must(keys.Write([]byte{quitKey}))(t)
	if session.wait() != 0 || !reflect.DeepEqual(before, must(term.GetState(int(tty.Fd())))(t)) {
		t.Errorf("connect failed, or left the terminal raw: %s", &session.err)
	}
}
