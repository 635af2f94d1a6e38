// Package wiretest lets tests state packets as a trace prints them.
package wiretest

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// Hex returns the octets of a text such as "10 01 00 41*128", where *128
// repeats the octets before it. It panics on any other text.
func Hex(text string) []byte {
	octets := []byte{}
	for field := range strings.FieldsSeq(text) {
		digits, times, repeated := strings.Cut(field, "*")
		if repeated {
			n, err := strconv.Atoi(times)
			if err != nil {
				panic(fmt.Sprintf("wiretest: %q: %v", field, err))
			}
			digits = strings.Repeat(digits, n)
		}
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(digits)); err != nil {
			panic(fmt.Sprintf("wiretest: %q: %v", field, err))
		}
	}
	return octets
}
