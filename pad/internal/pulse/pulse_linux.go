package pulse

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

func acknowledged(fd uintptr) uint64 {
	info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
	if err != nil {
		return 0
	}
	return info.Bytes_acked
}
