package stream

// Owner is a protocol over a line's stream. Every line.Conn is one, which lets
// the worker follow its output with nothing added to the public interface.
type Owner interface {
	Stream() *Conn
	// Purge drops output that has not reached the device, as far as the protocol
	// allows, and returns the mark after which any may have gone. If it is private
	// to a caller who has left, the line is closed sooner than let it through.
	Purge(private bool) (kept uint64)
}
