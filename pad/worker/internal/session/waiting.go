package session

import (
	"container/list"
	"sync"
)

// waitingLists has each listen port's sessions that can be called, the longest
// idle first.
type waitingLists struct {
	mu     sync.Mutex
	byPort map[string]*list.List // none is empty
}

// set is called with the session's lock held.
func (w *waitingLists) set(port string, s *Session, waiting bool) {
	if waiting == (s.queued != nil) {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	l := w.byPort[port]
	if l == nil {
		l = list.New()
		w.byPort[port] = l
	}
	if waiting {
		s.queued = l.PushBack(s)
		return
	}
	l.Remove(s.queued)
	if s.queued = nil; l.Len() == 0 {
		delete(w.byPort, port)
	}
}

func (w *waitingLists) count(port string) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	if l := w.byPort[port]; l != nil {
		return l.Len()
	}
	return 0
}

// next sends the session that it returns to the back, since one with a command
// half typed will refuse a call and stay.
func (w *waitingLists) next(port string) *Session {
	w.mu.Lock()
	defer w.mu.Unlock()
	l := w.byPort[port]
	if l == nil {
		return nil
	}
	l.MoveToBack(l.Front())
	s, _ := l.Back().Value.(*Session)
	return s
}
