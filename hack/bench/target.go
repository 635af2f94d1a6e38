//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"time"
)

// target is a way to an echo. The driver treats both relays alike, except that
// padd is first asked to place a call.
type target struct {
	name, address, selection string
	// bulk is the same relay at its fastest.
	bulk *target
	// secure, if it is set, puts TLS or SSH on a new connection.
	secure func(net.Conn) (net.Conn, error)
}

func (t target) open() (net.Conn, error) {
	conn, err := (&net.Dialer{KeepAlive: -1}).Dial("tcp", t.address)
	if err != nil {
		return nil, err
	}
	_ = conn.SetDeadline(time.Now().Add(5 * time.Minute))
	call, err := t.call(conn)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return call, nil
}

// call takes a new connection as far as the echo.
func (t target) call(conn net.Conn) (_ net.Conn, err error) {
	if t.secure != nil {
		if conn, err = t.secure(conn); err != nil {
			return nil, err
		}
	}
	if t.selection == "" {
		return conn, nil
	}
	_, err = io.WriteString(conn, t.selection+"\r")
	for said := make([]byte, 0, 128); err == nil && !bytes.HasSuffix(said, []byte("COM\r\n")); {
		var n int
		n, err = conn.Read(said[len(said):cap(said)])
		if said = said[:len(said)+n]; bytes.Contains(said, []byte("CLR")) || len(said) == cap(said) {
			err = fmt.Errorf("the call failed: %q", said)
		}
	}
	return conn, err
}

// openMany opens so many calls, one after another, and does first, if it is given, on each.
func (t target) openMany(calls int, first func(net.Conn, int) error) (conns []net.Conn, err error) {
	for i := range calls {
		conn, err := t.open()
		if err == nil {
			if conns = append(conns, conn); first != nil {
				err = first(conn, i)
			}
		}
		if err != nil {
			hangUp(conns)
			return nil, fmt.Errorf("opening call %d: %w", i+1, err)
		}
	}
	return conns, nil
}

func each(conns []net.Conn, do func(net.Conn, int) error) error {
	for i, conn := range conns {
		if err := do(conn, i); err != nil {
			return fmt.Errorf("call %d: %w", i+1, err)
		}
	}
	return nil
}

func hangUp(conns []net.Conn) {
	for _, conn := range conns {
		_ = conn.Close()
	}
}
