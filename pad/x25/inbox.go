package x25

// inbox holds the data that the user has yet to consume. Most is consumed at
// once, so the newest packets are left in the memory they came in until keep.
type inbox struct {
	kept queue
	lent []Data
	next int // index in lent of the oldest
}

func (in *inbox) count() int { return in.kept.count + len(in.lent) - in.next }

func (in *inbox) front() Data {
	if in.kept.count > 0 {
		return in.kept.front()
	}
	return in.lent[in.next]
}

func (in *inbox) pop() {
	if in.kept.count > 0 {
		in.kept.pop()
	} else {
		in.next++
	}
}

func (in *inbox) keep() {
	for _, d := range in.lent[in.next:] {
		in.kept.push(d)
	}
	clear(in.lent)
	in.lent, in.next = in.lent[:0], 0
}

// truncate keeps the oldest n packets, and returns how much text the rest held.
func (in *inbox) truncate(n int) (text uint64) {
	in.keep()
	text = in.kept.text()
	in.kept.truncate(n)
	return text - in.kept.text()
}
