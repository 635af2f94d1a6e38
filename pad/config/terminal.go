package config

import (
	"time"

	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x3"
)

// Profile is a PADProfile with its base resolved. One that has an ID can be
// chosen on any port with the PROF command.
type Profile struct {
	Meta
	x3.Profile
}

// Terminal is how the PAD treats the terminals of a port.
type Terminal struct {
	// Profile names one of the snapshot's; empty is the simple standard profile.
	Profile string `json:"profile,omitempty"`
	// Banner is the PAD identification signal.
	Banner string `json:"banner,omitempty"`
	// Speed is what parameter 11 reports, in bits a second.
	Speed int `json:"speed"`
	// LineSpeed is the same, but only where the speed was stated and a connect
	// port's Remote does not have it. Workers from before it was added match keys in
	// any case, so they take it for Speed and do not refuse the snapshot.
	LineSpeed int `json:"Speed,omitempty"`
	// Unpaced lets output run ahead of a line whose speed is stated.
	Unpaced bool `json:"unpaced,omitempty"`
	// SoftwareParity is the parity that reaches the PAD in bit 8.
	SoftwareParity line.Parity `json:"softwareParity,omitempty"`
	// WaitingTimeout is T11 of X.28 Annex B, and CommandTimeout is T12 to T15.
	// Zero is no limit.
	WaitingTimeout time.Duration `json:"waitingTimeout,omitempty"`
	CommandTimeout time.Duration `json:"commandTimeout,omitempty"`
	// Locked keeps the terminal out of command mode.
	Locked bool `json:"locked,omitempty"`
}
