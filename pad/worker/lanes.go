package worker

import "runtime"

// bulkSize is the least input, in one read, that counts as bulk.
const bulkSize = 8 << 10

// lanes keeps one core free of bulk. Go looks for network input only when a
// core is idle, or every 10 ms, so calls that never wait would otherwise delay
// every keystroke by milliseconds. A lane is taken before a session's lock, and
// never held while waiting on a peer.
type lanes chan struct{}

func newLanes() lanes { return make(lanes, max(runtime.GOMAXPROCS(0)-1, 1)) }

// enter waits for a lane, if input of this size needs one.
func (l lanes) enter(size int) {
	if size >= bulkSize {
		l <- struct{}{}
	}
}

func (l lanes) leave(size int) {
	if size >= bulkSize {
		<-l
	}
}
