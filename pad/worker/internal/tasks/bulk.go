package tasks

import "runtime"

// bulkSize is the least input, in one read, that counts as bulk.
const bulkSize = 8 << 10

// BulkLimit keeps one core free of bulk. Go looks for network input only when a
// core is idle, or every 10 ms, so calls that never wait would otherwise delay
// every keystroke by milliseconds. It is entered before a session's lock is taken,
// and left before any wait on a peer.
type BulkLimit chan struct{}

func newBulkLimit() BulkLimit { return make(BulkLimit, max(runtime.GOMAXPROCS(0)-1, 1)) }

// Enter waits for a core, if input of this size counts as bulk.
func (l BulkLimit) Enter(size int) {
	if size >= bulkSize {
		l <- struct{}{}
	}
}

// Leave takes the size that Enter did.
func (l BulkLimit) Leave(size int) {
	if size >= bulkSize {
		<-l
	}
}
