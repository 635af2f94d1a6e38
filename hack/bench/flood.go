//go:build linux

package main

import (
	"bufio"
	"io"
	"net"
)

// flood plays a host that sends text without end, from an offset, in full packets
// at 128/2. It acknowledges nothing beyond the packets that it had already received.
func flood(conn net.Conn, offset int, received byte) {
	const size, window = 128, 2
	in := bufio.NewReaderSize(conn, 512)
	var out []byte
	frame := make([]byte, 256)
	for next, acknowledged := byte(0), byte(0); ; {
		for out = out[:0]; (next-acknowledged)&7 < window; next, offset = (next+1)&7, offset+size {
			out = append(append(out, 0, 0, 0, 3+size, 0x10, 1, received<<5|next<<1), text.at(offset, size)...)
		}
		if len(out) > 0 {
			_, _ = conn.Write(out)
		}
		// Whatever has arrived is answered in one write, which spares the cores that padd shares.
		for more := true; more; more = in.Buffered() > 0 {
			if _, err := io.ReadFull(in, frame[:4]); err != nil {
				return
			}
			if _, err := io.ReadFull(in, frame[4:frameSize(frame)]); err != nil || frame[6] == 0x13 {
				return
			}
			acknowledged = frame[6] >> 5
		}
	}
}
