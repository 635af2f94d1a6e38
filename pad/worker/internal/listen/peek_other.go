//go:build !unix

package listen

import "net"

func endsBeforeInput(net.Conn) bool { return false }
