package peertest

import (
	"testing"

	"github.com/prometheus/client_golang/prometheus"
)

// Metric sums the series that have all the given label values.
func Metric(tb testing.TB, from prometheus.Gatherer, name string, values ...string) (sum float64) {
	tb.Helper()
	families, err := from.Gather()
	if err != nil {
		tb.Fatal(err)
	}
	for _, f := range families {
		for _, m := range f.GetMetric() {
			found := 0
			for _, l := range m.GetLabel() {
				for _, v := range values {
					if l.GetValue() == v {
						found++
					}
				}
			}
			if f.GetName() == name && found == len(values) {
				sum += m.GetCounter().GetValue() + m.GetGauge().GetValue()
			}
		}
	}
	return sum
}
