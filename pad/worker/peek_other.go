//go:build !unix

package worker

import "net"

func endsBeforeInput(net.Conn) bool { return false }
