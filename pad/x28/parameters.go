package x28

import (
	"slices"
	"strconv"
	"strings"

	"github.com/padpool/padpool/pad/x29"
	"github.com/padpool/padpool/pad/x3"
)

// item is a parameter in a command or in a parameter value signal. Its numbers
// are as typed, so they may be out of any range.
type item struct {
	number, value int
	invalid       bool
}

func (i item) reference() x3.Reference { return x3.Reference(min(i.number, 255)) }

// parseItems reads "1,echo" or, with values, "1:0,echo:1" (3.5.4, 3.5.6).
func parseItems(argument string, withValues bool) (items []item, ok bool) {
	if argument == "" {
		return nil, !withValues
	}
	for field := range strings.SplitSeq(squeeze(argument), ",") {
		name, value, hasValue := strings.Cut(field, ":")
		var i item
		if ref, named := x3.Lookup(name); named {
			i.number = int(ref)
		} else if i.number, ok = decimal(name); !ok {
			return nil, false
		}
		if i.value, ok = decimal(value); hasValue != withValues || hasValue && !ok {
			return nil, false
		}
		items = append(items, i)
	}
	return items, true
}

// decimal reads a number; one too big for an int32 counts as the biggest.
func decimal(s string) (int, bool) {
	n, _ := strconv.ParseInt(s, 10, 32)
	return int(n), allDigits(s)
}

func (p *PAD) runRead(argument string) bool {
	items, ok := parseItems(argument, false)
	if !ok {
		return false
	}
	if len(items) == 0 {
		items = allItems(p.profile.Rules, &p.values)
	}
	for n, i := range items {
		if items[n].invalid = !p.profile.Has(i.reference()); !items[n].invalid {
			items[n].value = int(p.values[i.reference()])
		}
	}
	p.signal("PAR " + p.listItems(items))
	return true
}

func allItems(rules x3.Rules, values *x3.Values) (items []item) {
	for ref := x3.Recall; rules.Has(ref); ref++ {
		items = append(items, item{number: int(ref), value: int(values[ref])})
	}
	return items
}

func (p *PAD) runSet(argument string) bool        { return p.set(argument, false) }
func (p *PAD) runSetAndRead(argument string) bool { return p.set(argument, true) }

// set is 3.3.2: the valid values apply although others are not.
func (p *PAD) set(argument string, read bool) bool {
	items, ok := parseItems(argument, true)
	if !ok {
		return false
	}
	var report []item
	values := p.values
	for _, i := range items {
		if i.invalid = p.profile.Check(i.reference(), i.value) != nil; !i.invalid {
			values[i.reference()] = uint8(i.value)
		}
		if i.invalid || read {
			report = append(report, i)
		}
	}
	if p.adopt(p.profile, values); len(report) == 0 {
		p.acknowledge()
	} else {
		p.signal("PAR " + p.listItems(report))
	}
	return true
}

func (p *PAD) runRemoteRead(argument string) bool { return p.askRemote(x29.Read, argument) }
func (p *PAD) runRemoteSet(argument string) bool  { return p.askRemote(x29.SetAndRead, argument) }

// askRemote is 3.3.4 and 3.4.2. The answer is shown when it comes.
func (p *PAD) askRemote(code x29.Code, argument string) bool {
	items, ok := parseItems(argument, code != x29.Read)
	m := x29.Message{Code: code}
	for _, i := range items {
		ok = ok && i.number <= 255 && i.value <= 255
		m.Parameters = append(m.Parameters, x29.Parameter{Reference: i.reference(), Value: uint8(i.value)})
	}
	if !ok || !p.hasMessageRoom() {
		return false
	}
	if c := p.call; code == x29.SetAndRead { // a refusal of these could as well be its answer
		for _, i := range items {
			c.refusable = slices.DeleteFunc(c.refusable, func(r x3.Reference) bool { return r == i.reference() })
		}
	}
	if code != x29.Read || p.sendsSignals() {
		p.call.asked++
		p.sendMessage(m)
	}
	return true
}

func (p *PAD) signalRemoteParameters(fields []x29.Parameter) {
	items := make([]item, len(fields))
	for n, f := range fields {
		items[n] = item{int(f.Reference), int(f.Value), f.Invalid}
	}
	p.signal("RPAR " + p.listItems(items))
}

// listItems is 3.5.14.
func (p *PAD) listItems(items []item) string {
	fields := make([]string, len(items))
	for n, i := range items {
		value := strconv.Itoa(i.value)
		if i.invalid {
			value = "INV"
		}
		fields[n] = strconv.Itoa(i.number) + ":" + value
		if name := p.book().Name(i.reference()); name != "" && p.language() != 0 {
			fields[n] += " - " + name
		}
	}
	return strings.Join(fields, ", ")
}

// runProfile is 3.3.1. The standard keyword is tried before the long one, or
// an identifier that starts with ILE could not follow it (3.5.5).
func (p *PAD) runProfile(id string) bool {
	whole, _ := cutKeyword(p.commandText(), "PROF")
	rules, values, ok := p.findProfile(squeeze(whole))
	if !ok {
		rules, values, ok = p.findProfile(squeeze(id))
	}
	if ok {
		p.adopt(rules, values)
		p.acknowledge()
	}
	return ok
}

// findProfile returns a standard profile's values with the line's own rules,
// since X.28 defines only the values.
func (p *PAD) findProfile(id string) (rules *x3.Profile, values x3.Values, ok bool) {
	for _, standard := range []x3.Profile{x3.Simple(), x3.Transparent()} {
		if id == standard.ID {
			return &p.cfg.Profile, standard.Values, true
		}
	}
	rules = &p.cfg.Profile
	for i := 0; !strings.EqualFold(id, rules.ID); i++ {
		if i == len(p.cfg.Profiles) {
			return nil, values, false
		}
		rules = &p.cfg.Profiles[i]
	}
	return rules, rules.Values, id != ""
}
