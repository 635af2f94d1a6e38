package compile

import (
	"fmt"
	"strings"

	"github.com/padpool/padpool/api/v1alpha1"
)

// Ref names an object in the pool's namespace.
type Ref struct {
	Kind, Name string
}

func (r Ref) String() string { return r.Kind + " " + r.Name }

// MarshalText lets a Ref be a key in JSON.
func (r Ref) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (r *Ref) UnmarshalText(text []byte) error {
	r.Kind, r.Name, _ = strings.Cut(string(text), " ")
	return nil
}

// Problem is one reason why an object's spec is not in service.
type Problem struct {
	// Condition is the one to set to false.
	Condition string
	// Reason is a CamelCase word.
	Reason string
	// Field is a path such as spec.routes[2], if the problem lies in one.
	Field string
	// Message says what is wrong and what to do. It holds nothing secret.
	Message string
}

func (p Problem) String() string {
	if p.Field == "" {
		return p.Message
	}
	return p.Field + ": " + p.Message
}

// The reasons why an object is not Accepted.
const (
	reasonInvalid  = "InvalidSpec"
	reasonReserved = "ReservedPort"

	reasonAddressConflict = "AddressConflict"
	reasonPortConflict    = "PortConflict"
	reasonLineConflict    = "LineConflict"
	reasonIDConflict      = "IDConflict"
	reasonPVCConflict     = "PVCConflict"
)

// The reasons why its references are not resolved.
const (
	reasonPoolNotFound       = "PoolNotFound"
	reasonPoolUnsuitable     = "PoolUnsuitable"
	reasonProfileNotFound    = "ProfileNotFound"
	reasonProfileNotAccepted = "ProfileNotAccepted"
	reasonUplinkNotFound     = "UplinkNotFound"
	reasonUplinkUnsuitable   = "UplinkUnsuitable"
	reasonSecretNotFound     = "SecretNotFound"
	reasonSecretInvalid      = "SecretInvalid"
)

// MissingPool is the problem of an object whose pool does not exist.
func MissingPool(name v1alpha1.ObjectName) Problem {
	return Problem{
		Condition: v1alpha1.ConditionResolvedRefs, Reason: reasonPoolNotFound, Field: "spec.poolName",
		Message: fmt.Sprintf("there is no PADPool %q in this namespace; create it, or correct the name", name),
	}
}

// problems collects what is wrong with one object.
type problems []Problem

func (p *problems) refuse(reason, field, format string, args ...any) {
	*p = append(*p, Problem{v1alpha1.ConditionAccepted, reason, field, fmt.Sprintf(format, args...)})
}

func (p *problems) invalid(field, format string, args ...any) {
	p.refuse(reasonInvalid, field, format, args...)
}

func (p *problems) unresolved(reason, field, format string, args ...any) {
	*p = append(*p, Problem{v1alpha1.ConditionResolvedRefs, reason, field, fmt.Sprintf(format, args...)})
}

// invalidEach notes a problem for each line of err, as [errors.Join] makes them.
func (p *problems) invalidEach(field string, err error, remedy string) {
	if err == nil {
		return
	}
	for message := range strings.SplitSeq(err.Error(), "\n") {
		p.invalid(field, "%s%s", message, remedy)
	}
}
