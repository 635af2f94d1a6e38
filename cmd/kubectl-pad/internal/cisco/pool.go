package cisco

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/link"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
	"github.com/padpool/padpool/pad/xot"
)

// The schemas' limits on lists and patterns.
const (
	maxAbbreviations = 1000
	maxEndpoints     = 64
	maxRoutes        = 1024
	maxRules         = 256
	maxLines         = 1024
	maxPattern       = 256
	maxReplacement   = 64
	maxTCPPort       = 65535
)

var (
	hostName     = regexp.MustCompile(`^\w[\w.-]{0,252}$`)
	abbreviation = regexp.MustCompile(`^\w[\w.-]{0,62}$`)
	plainData    = regexp.MustCompile(`^[!-*,-~]*$`)
)

func isHost(s string) bool { return hostName.MatchString(s) || isIP(s) }

func isIP(s string) bool {
	ip, err := netip.ParseAddr(s)
	return err == nil && ip.Zone() == "" && !ip.Is4In6()
}

func isAddress(s string) bool { return s != "" && x25.Address(s).Validate() == nil }

// host is something to call.
type host struct {
	address  string
	callData string
	reverse  bool
}

func (h host) selection() (v1alpha1.Selection, error) {
	text := h.address
	if h.reverse {
		text = "R-" + text
	}
	if !plainData.MatchString(h.callData) {
		text += "H" + hex.EncodeToString([]byte(h.callData))
	} else if h.callData != "" {
		text += "D" + h.callData
	}
	_, err := x28.ParseSelection(text)
	return v1alpha1.Selection(text), err
}

func (m *importer) defineHost(c *command) error {
	a := c.after(2)
	name, h := strings.ToLower(a.next()), host{address: a.next()}
	if a.take("cud") {
		h.callData = a.next()
	}
	if a.more() {
		a.unknown()
	}
	_, twice := m.x25Hosts[name]
	switch _, err := h.selection(); {
	case a.err != nil:
		return a.err
	case !isAddress(h.address):
		return fmt.Errorf("%q is not an X.121 address", h.address)
	case err != nil:
		return err
	case !abbreviation.MatchString(name):
		return errors.New("the name cannot be typed as an X.28 abbreviation")
	case twice:
		return errors.New("an earlier line has this name")
	case len(m.x25Hosts) == maxAbbreviations:
		return fmt.Errorf("a pool has at most %d abbreviations", maxAbbreviations)
	}
	m.x25Hosts[name] = h
	return nil
}

// x25Host reads an address, or the name of one.
func (m *importer) x25Host(a *arguments) host {
	word := a.next()
	if isAddress(word) {
		return host{address: word}
	}
	h, ok := m.x25Hosts[strings.ToLower(word)]
	if !ok {
		a.fail("%q is neither an X.121 address nor named by an x25 host line", word)
	}
	return h
}

// ipHost reads an IP address, or the name of one.
func (m *importer) ipHost(a *arguments) v1alpha1.Host {
	word := a.next()
	if word = cmp.Or(m.ipHosts[strings.ToLower(word)], word); !isHost(word) || strings.Trim(word, "0123456789.") == "" && !isIP(word) {
		a.fail("%q is not a host name or an IP address", word)
	}
	return v1alpha1.Host(word)
}

func (m *importer) addPool(top []*command) {
	m.Pool = cmp.Or(m.Pool, strings.TrimLeft(slug(m.hostname), "0123456789-"), "router")
	m.pool = &v1alpha1.PADPool{TypeMeta: typeMeta(v1alpha1.KindPADPool), ObjectMeta: metav1.ObjectMeta{Name: m.Pool, Namespace: m.Namespace}}
	m.Objects = append(m.Objects, m.pool)

	spec := &m.pool.Spec
	spec.Abbreviations = map[string]v1alpha1.Selection{}
	for name, h := range m.x25Hosts {
		spec.Abbreviations[name], _ = h.selection() // defineHost has checked it
	}
	spec.Address = v1alpha1.Address(m.x25Hosts[strings.ToLower(m.hostname)].address)
	for _, section := range top {
		for _, c := range section.children {
			if address := c.word(2); c.is("x25 address") && isAddress(address) {
				if spec.Address = cmp.Or(spec.Address, v1alpha1.Address(address)); string(spec.Address) != address {
					m.leaveOut(c, "a pool has one base address, which is %s", spec.Address)
				}
				c.handled = true
			}
		}
	}
}

// tcpPorts holds those that are taken.
type tcpPorts map[int32]bool

func reservedPorts() tcpPorts {
	return tcpPorts{xot.Port: true, link.HTTPPort: true, link.ReportPort: true, link.HopPort: true, link.ActionPort: true}
}

// take claims count ports from want, or failing that the first free run of spare ones.
func (t tcpPorts) take(want, count int32) (v1alpha1.PortNumber, error) {
	const firstSpare = 10000
	free := func(first int32) bool {
		for port := first; port < first+count; port++ {
			if t[port] || port > maxTCPPort {
				return false
			}
		}
		return true
	}
	for spare := int32(firstSpare); !free(want); spare++ {
		if want = spare; spare > maxTCPPort {
			return 0, errors.New("no TCP port is left")
		}
	}
	for i := range count {
		t[want+i] = true
	}
	return v1alpha1.PortNumber(want), nil
}

// claim takes an address. Only hunt groups may share one.
func (m *importer) claim(address v1alpha1.Address, huntGroup bool) error {
	if !isAddress(string(address)) {
		return fmt.Errorf("%s has more than %d digits", address, x25.MaxAddressDigits)
	}
	if shared, taken := m.addresses[address]; taken && (!shared || !huntGroup) {
		return fmt.Errorf("an earlier line already answers at %s", address)
	}
	m.addresses[address] = huntGroup
	return nil
}

// callingPort is a port that places calls, and the command that made it so.
type callingPort struct {
	from *command
	spec *v1alpha1.PADPortSpec
}

// setCallingAddresses gives the router's own address, if nothing answers at it,
// to a port that has none. Only one can have it.
func (m *importer) setCallingAddresses() {
	address := m.pool.Spec.Address
	for _, p := range m.callingPorts {
		switch {
		case address == "" || p.spec.Address != "":
		case p.spec.HuntGroup != "" || p.spec.Connect != nil && p.spec.Connect.Count > 1 || m.claim(address, false) != nil:
			m.change(p.from, "its calls carry no calling address, where IOS sent %s; give the port a subaddress if the host needs one", address)
		default:
			p.spec.Address, p.spec.Incoming = address, noCallers()
		}
	}
}

// noCallers is for a port whose address, on the router, did not lead to it.
func noCallers() *v1alpha1.Incoming {
	return &v1alpha1.Incoming{Calling: []v1alpha1.AddressRule{{Action: v1alpha1.Deny}}}
}
