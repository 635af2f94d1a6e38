package x28

import (
	"strings"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28/internal/phrase"
	"github.com/padpool/padpool/pad/x29"
	"github.com/padpool/padpool/pad/x3"
)

// context is a column of Table 2.
type context uint8

const (
	beforeCall context = 1 << iota
	inCall
	inSetUp
)

func (p *PAD) context() context {
	switch {
	case p.call == nil:
		return beforeCall
	case p.call.connected:
		return inCall
	}
	return inSetUp
}

// command is a row of Tables 2 and 9.
type command struct {
	// keywords starts with the standard one, which names the command.
	keywords []string
	usage    string
	valid    context
	bare     bool // it takes no argument
	aspects  bool // it is one of clause 6
	// run returns false, having done nothing, if the argument is wrong.
	run func(p *PAD, argument string) bool
}

// commands starts with the selection, whose keyword may be left out.
var commands []command

// HELP lists the table that it is in, so the table cannot initialize itself.
func init() {
	const local = beforeCall | inCall
	words := strings.Fields
	commands = []command{
		{keywords: words("CALL"), usage: "[facility,...-]address[Ddata]", valid: beforeCall, run: (*PAD).runSelection},
		{keywords: words("CLR CLEAR"), usage: "[data]", valid: local | inSetUp, run: (*PAD).runClear},
		{keywords: words("ICLR ICLEAR"), valid: inCall, bare: true, run: (*PAD).runInviteClear},
		{keywords: words("STAT STATUS"), valid: local, bare: true, run: (*PAD).runStatus},
		{keywords: words("RESET"), valid: inCall, bare: true, run: (*PAD).runReset},
		{keywords: words("INT INTERRUPT"), valid: inCall, bare: true, run: (*PAD).runInterrupt},
		{keywords: words("BREAK"), valid: inCall, bare: true, run: (*PAD).runBreak},
		{keywords: words("PAR? PAR PARAMETER READ"), usage: "[n,...]", valid: local, run: (*PAD).runRead},
		{keywords: words("SET"), usage: "n:v,...", valid: local, run: (*PAD).runSet},
		{keywords: words("SET? SETREAD"), usage: "n:v,...", valid: local, run: (*PAD).runSetAndRead},
		{keywords: words("RPAR? RREAD"), usage: "[n,...]", valid: inCall, run: (*PAD).runRemoteRead},
		{keywords: words("RSET? RSETREAD RSET"), usage: "n:v,...", valid: inCall, run: (*PAD).runRemoteSet},
		{keywords: words("PROF PROFILE"), usage: "id", valid: local, run: (*PAD).runProfile},
		{keywords: words("ID NUI"), usage: "nui", valid: beforeCall, run: (*PAD).runIdentify},
		{keywords: words("IDOFF NUIOFF"), valid: beforeCall, run: (*PAD).runIdentifyOff},
		{keywords: words("LANG LANGUAGE"), usage: "EN|FR|ES|ZH|OFF", valid: local, run: (*PAD).runLanguage},
		{keywords: words("HELP"), usage: "[LIST]", valid: local, run: (*PAD).runHelp},
		{keywords: words("MOD MODIFY"), usage: "-CPAD[,VC|AIP|n]", valid: local | inSetUp, aspects: true, run: (*PAD).runModify},
		{keywords: words("CHA CHANGE"), usage: "CPAD", valid: beforeCall, aspects: true, run: (*PAD).runChange},
		{keywords: words("Y YES"), valid: beforeCall, bare: true, aspects: true, run: (*PAD).runConfirm},
	}
}

// findCommand goes by the longest keyword, since nothing need follow one.
func findCommand(line string) (found *command, argument string) {
	found, argument = &commands[0], line
	if _, ok := cutKeyword(line, "N"); ok && strings.Contains(line, "-") {
		return found, argument // facility N, even if the NUI starts with UI
	}
	for i := range commands {
		for _, keyword := range commands[i].keywords {
			if rest, ok := cutKeyword(line, keyword); ok && len(rest) < len(argument) {
				found, argument = &commands[i], rest
			}
		}
	}
	return found, argument
}

// isSecret reports whether the next character of a command belongs to an NUI
// or to data after P, which are not echoed (3.2.1.3, 3.5.15.1.1, 5.2).
func isSecret(line string, next byte) bool {
	switch cmd, argument := findCommand(line); cmd.keywords[0] {
	case "ID", "IDOFF":
		return next != '-' // which would make it a selection with facility N
	case "CALL":
		return selectionIsSecret(strings.ToUpper(squeeze(argument)), next)
	}
	return false
}

func (p *PAD) runSelection(argument string) bool {
	s, err := parseSelection(argument)
	if err != nil {
		return false
	}
	if !s.hexadecimal {
		s.data = p.typedData(len(s.data))
	}
	if p.place(s) {
		p.acknowledge()
	}
	return true
}

func (p *PAD) runClear(data string) bool {
	c := p.call
	fastSelect := c != nil && c.circuit != nil && c.circuit.Call().Facilities.FastSelect != 0
	switch {
	case data != "" && !fastSelect, len(data) > x25.MaxFastSelectData:
		return false
	case c == nil: // 3.2.3.1.3
		p.signalClear(&x25.Clearing{Cause: x25.CauseLocalProcedureError})
	case c.ending != nil && c.ending.reason == reselected:
		c.ending.reason = commanded
	default:
		p.end(ending{reason: commanded, data: p.typedData(len(data))})
	}
	return true
}

func (p *PAD) runInviteClear(string) bool {
	if !p.hasMessageRoom() {
		return false
	}
	p.call.invitedPeer = true
	p.sendMessage(x29.Message{Code: x29.InvitationToClear})
	return true
}

func (p *PAD) runStatus(string) bool {
	status := "FREE"
	if p.call != nil {
		status = "ENGAGED"
	}
	text := status + p.explain(phrase.Status, status)
	if p.profile.MAP {
		text += "\n" + aspectStatus
	}
	p.signal(text)
	return true
}

func (p *PAD) runReset(string) bool {
	p.breakCall(breakResets)
	p.acknowledge()
	return true
}

func (p *PAD) runInterrupt(string) bool {
	p.breakCall(breakInterrupts)
	p.acknowledge()
	return true
}

// runBreak is 5.1.
func (p *PAD) runBreak(string) bool {
	action := p.values[x3.BreakAction]
	p.breakCall(action)
	p.call.escapeAgain = action&breakRecalls != 0
	p.acknowledge()
	return true
}

// runIdentify is 5.2.
func (p *PAD) runIdentify(argument string) bool {
	nui, ok := plainNUI(squeeze(argument))
	if ok {
		p.nui = nui
		p.acknowledge()
	}
	return ok
}

func (p *PAD) runIdentifyOff(rest string) bool {
	if rest != "" { // an NUI that only starts with OFF
		line := squeeze(p.commandText())
		return p.runIdentify(line[len(line)-len(squeeze(rest))-len("OFF"):])
	}
	p.nui = nil
	p.acknowledge()
	return true
}

// runLanguage is 5.3.
func (p *PAD) runLanguage(argument string) bool {
	language, ok := phrase.Find(squeeze(argument))
	values := p.values
	values.SetLanguage(language)
	if !ok || p.profile.Check(x3.Signals, int(values[x3.Signals])) != nil {
		return false
	}
	p.adopt(p.profile, values)
	p.acknowledge()
	return true
}
