package tcpwatch

import (
	"time"

	"golang.org/x/sys/unix"
)

// limitSilence sets limit as the user timeout if the peer has ignored us for
// the time given as silence, and lifts it otherwise. It reports whether output
// is outstanding.
func limitSilence(fd uintptr, silence, limit time.Duration) bool {
	info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
	if err != nil || info.State == unix.BPF_TCP_CLOSE {
		return false
	}
	ignored := info.Retransmits > 0 || info.Probes > 1
	if !ignored || time.Duration(info.Last_ack_recv)*time.Millisecond < silence {
		limit = 0
	}
	_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(limit.Milliseconds()))
	return limit > 0 || info.Unacked > 0 || info.Notsent_bytes > 0
}

func outstanding(fd uintptr) int {
	n, _ := unix.IoctlGetInt(int(fd), unix.SIOCOUTQ)
	return n
}

func sample(fd uintptr) Sample {
	s := Sample{Outstanding: outstanding(fd)}
	info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
	if err != nil {
		return s
	}
	s.Acknowledged = info.Bytes_acked
	switch info.State {
	case unix.BPF_TCP_CLOSE:
		s.State = Broken
		return s
	case unix.BPF_TCP_CLOSE_WAIT, unix.BPF_TCP_LAST_ACK, unix.BPF_TCP_CLOSING:
		s.State = HalfClosed
	}
	s.Full = info.Notsent_bytes > 0 && info.Unacked == 0
	return s
}

func limitUnsent(fd uintptr, n int) {
	_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, n)
}

// Linux before 5.14 cannot do this, and keeps the buffer that it was given.
func unlimitUnread(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_BUF_LOCK, 0) }
