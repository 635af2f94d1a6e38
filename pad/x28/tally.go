package x28

// Tally accounts for the data that has passed through a PAD, so that its owner
// can tell what became of every octet. All but Held only grow.
type Tally struct {
	// Output is the host's text that AppendOutput has given.
	Output uint64
	// DroppedOutput is the host's text that was discarded, or came for a terminal
	// that had gone.
	DroppedOutput uint64
	// DroppedInput was for a call that failed or ended before it could be forwarded.
	DroppedInput uint64
	// Held is the input that has yet to be forwarded.
	Held int
	// Discards counts the times that the terminal has had output discarded. What
	// the line holds at that moment should go too.
	Discards uint64
}

// Tally returns the counts so far.
func (p *PAD) Tally() Tally {
	t := p.tally
	if t.Held = len(p.unforwarded); p.call != nil {
		t.Held += p.call.early.size() + len(p.call.packet)
	}
	return t
}

// endAssembly drops what an ended call had not forwarded, or keeps it if the call
// was a PVC, which will be back.
func (p *PAD) endAssembly(c *call) {
	if c.circuit != nil && c.circuit.Permanent() {
		p.unforwarded, c.packet = c.packet, nil
	}
	if len(c.packet) == 1 && (p.code(c.packet[0]) == lf || p.code(c.packet[0]) == nul) {
		c.packet = nil // the rest of a line end whose CR forwarded the line
	}
	p.tally.DroppedInput += uint64(c.early.size() + len(c.packet))
	c.early.release()
}
