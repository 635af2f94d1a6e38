package status

import (
	"maps"
	"time"

	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/pad/config"
)

// remembered is how many snapshots a worker may lag by before nothing is known
// of what it runs.
const remembered = 256

// History knows since which snapshot each object has been as it is now. So a
// worker that lags by one edit leaves every other object Programmed. A History
// is not changed once made, and the zero value is empty.
type History struct {
	serial  int
	digests map[config.Digest]int
	entries map[compile.Ref]entry
	origins compile.Origins
}

type entry struct {
	generation int64
	serial     int
	stored     time.Time
}

// With returns the history that ends in snapshot, which was stored at now.
func (h History) With(snapshot *config.Snapshot, origins compile.Origins, now time.Time) History {
	digest := snapshot.Digest()
	if h.serial > 0 && h.digests[digest] == h.serial && maps.Equal(h.origins, origins) {
		return h
	}
	next := History{serial: h.serial + 1, digests: map[config.Digest]int{}, entries: make(map[compile.Ref]entry, len(h.entries)), origins: origins}
	for d, serial := range h.digests {
		if next.serial-serial < remembered {
			next.digests[d] = serial
		}
	}
	next.digests[digest] = next.serial

	for ref, m := range compile.Entries(snapshot) {
		e, ok := h.entries[ref]
		if !ok || e.generation != m.Generation || h.origins[ref] != origins[ref] {
			e = entry{generation: m.Generation, serial: next.serial, stored: now}
		}
		next.entries[ref] = e
	}
	return next
}

// holds reports whether the snapshot with a digest has e.
func (h History) holds(digest config.Digest, e entry) bool { return h.digests[digest] >= e.serial }
