// Package proxyproto reads the header of HAProxy's PROXY protocol, versions 1
// and 2. Unlike the libraries for it, it reads not a byte more, so that the
// connection can be used afterwards with no wrapper.
package proxyproto

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"
)

const (
	headerLimit = 10 * time.Second

	v1Signature = "PROXY "
	v1MaxLength = 107

	v2Signature = "\r\n\r\n\x00\r\nQUIT\n"
	v2Local     = 0x20
	v2Proxy     = 0x21
	v2TCP4      = 0x11
	v2TCP6      = 0x21
	// The highest address family and transport that are defined.
	v2Unix     = 3
	v2Datagram = 2
)

var (
	errMissing   = errors.New("the connection does not start with one")
	errMalformed = errors.New("it is malformed")
)

// Source reads the header that conn must start with, and returns the address of
// the proxy's client. For a header that names none, such as a health check's,
// it returns the proxy's own. It waits a bounded time, and does not close conn.
func Source(ctx context.Context, conn net.Conn) (netip.AddrPort, error) {
	_ = conn.SetReadDeadline(time.Now().Add(headerLimit))
	stop := context.AfterFunc(ctx, func() { _ = conn.SetReadDeadline(time.Now()) })
	source, err := read(conn)
	if !stop() {
		err = ctx.Err()
	}
	if err == nil && !source.IsValid() {
		source, err = netip.ParseAddrPort(conn.RemoteAddr().String())
	}
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("PROXY header: %w", err)
	}
	_ = conn.SetReadDeadline(time.Time{})
	// A mapped or zoned address would match no prefix.
	return netip.AddrPortFrom(source.Addr().Unmap().WithZone(""), source.Port()), nil
}

// read returns the zero address for a header that names no TCP client.
func read(r io.Reader) (netip.AddrPort, error) {
	var start [len(v1Signature)]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return netip.AddrPort{}, err
	}
	switch string(start[:]) {
	case v1Signature:
		return readV1(r)
	case v2Signature[:len(start)]:
		return readV2(r, v2Signature[len(start):])
	}
	return netip.AddrPort{}, errMissing
}

func readV1(r io.Reader) (netip.AddrPort, error) {
	var line [v1MaxLength - len(v1Signature)]byte
	for n := range line {
		if _, err := io.ReadFull(r, line[n:n+1]); err != nil {
			return netip.AddrPort{}, err
		}
		if n > 0 && line[n-1] == '\r' && line[n] == '\n' {
			return parseV1(strings.Split(string(line[:n-1]), " "))
		}
	}
	return netip.AddrPort{}, errMalformed
}

// parseV1 takes the family, then two addresses and two ports, source first.
func parseV1(fields []string) (netip.AddrPort, error) {
	family := fields[0]
	if family == "UNKNOWN" {
		return netip.AddrPort{}, nil
	}
	if len(fields) != 5 || family != "TCP4" && family != "TCP6" {
		return netip.AddrPort{}, errMalformed
	}
	var ends [2]netip.AddrPort
	for i := range ends {
		addr, addrErr := netip.ParseAddr(fields[1+i])
		port, portErr := strconv.ParseUint(fields[3+i], 10, 16)
		padded := len(fields[3+i]) > 1 && fields[3+i][0] == '0' // it could be meant as octal
		// Some proxies write TCP6 when only one of the two ends is IPv6.
		if addrErr != nil || portErr != nil || padded || family == "TCP4" && !addr.Is4() {
			return netip.AddrPort{}, errMalformed
		}
		ends[i] = netip.AddrPortFrom(addr, uint16(port))
	}
	return ends[0], nil
}

func readV2(r io.Reader, signature string) (netip.AddrPort, error) {
	head := make([]byte, len(signature)+4)
	if _, err := io.ReadFull(r, head); err != nil {
		return netip.AddrPort{}, err
	}
	fields := head[len(signature):]
	command, family, length := fields[0], fields[1], int(binary.BigEndian.Uint16(fields[2:]))
	if string(head[:len(signature)]) != signature || command != v2Local && command != v2Proxy {
		return netip.AddrPort{}, errMalformed
	}

	var size int // of one address
	switch {
	case command == v2Proxy && family == v2TCP4:
		size = net.IPv4len
	case command == v2Proxy && family == v2TCP6:
		size = net.IPv6len
	case command == v2Proxy && (family>>4 > v2Unix || family&0x0F > v2Datagram):
		return netip.AddrPort{}, errMalformed
	}
	var ends []byte // two addresses and two ports, source first
	if size > 0 {
		ends = make([]byte, 2*size+4)
	}
	if length < len(ends) {
		return netip.AddrPort{}, errMalformed
	}
	if _, err := io.ReadFull(r, ends); err != nil {
		return netip.AddrPort{}, err
	}
	if _, err := io.CopyN(io.Discard, r, int64(length-len(ends))); err != nil || size == 0 {
		return netip.AddrPort{}, err
	}
	addr, _ := netip.AddrFromSlice(ends[:size])
	return netip.AddrPortFrom(addr, binary.BigEndian.Uint16(ends[2*size:])), nil
}
