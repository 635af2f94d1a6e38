//go:build peers && envtest

package charts_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/prometheus/client_golang/api"
	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"

	"github.com/padpool/padpool/controllers"
)

// site takes the port to listen on, and one that refuses connections.
const site = `{apiVersion: padpool.io/v1alpha1, kind: PADPool, metadata: {name: site}, spec: {maxCalls: 2, drainTimeout: 10m}}
---
{apiVersion: padpool.io/v1alpha1, kind: PADPort, metadata: {name: door}, spec: {poolName: site, listen: {protocol: Raw, port: %[1]d}}}
---
{apiVersion: padpool.io/v1alpha1, kind: PADPort, metadata: {name: dead}, spec: {poolName: site, connect: {protocol: Raw, host: 127.0.0.1, port: %[2]d}}}
---
{apiVersion: padpool.io/v1alpha1, kind: X25Service, metadata: {name: echo}, spec: {poolName: site, address: "9999", echo: {}}}
---
{apiVersion: padpool.io/v1alpha1, kind: X25Uplink, metadata: {name: gone}, spec: {poolName: site, endpoints: [{host: 127.0.0.1, port: %[2]d}], routes: [{prefix: "1"}]}}
`

// faulty is for the cluster alone, since padd would not start with it.
const faulty = `{apiVersion: padpool.io/v1alpha1, kind: X25Service, metadata: {name: stray}, spec: {poolName: typo, address: "1", echo: {}}}
---
{apiVersion: padpool.io/v1alpha1, kind: X25Service, metadata: {name: twin}, spec: {poolName: site, address: "9999", echo: {}}}
`

// The labels are those that the PodMonitors give.
const scrapeConfig = `global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: [%q]
scrape_configs:
  - job_name: workers
    static_configs: [{targets: [%q], labels: {namespace: default, pool: site, pod: site-a, endpoint: metrics}}]
  - job_name: operator
    honor_labels: true
    static_configs: [{targets: [%q], labels: {namespace: padpool-system, pod: operator, endpoint: metrics}}]
`

func TestPrometheusWatchesAPool(t *testing.T) {
	door, paddAddr, operatorAddr := freePort(t), freePort(t).String(), freePort(t).String()
	manifests := write(t, fmt.Sprintf(site, door.Port, freePort(t).Port))
	padd := filepath.Join(t.TempDir(), "padd")
	run(t, "env", "CGO_ENABLED=0", "go", "build", "-ldflags=-s -w", "-o", padd, "../cmd/padd")
	worker := start(t, padd, "-f", manifests, "--http-addr", paddAddr)
	c := startCluster(t)
	startOperator(t, c, operatorAddr)
	c.kubectl(t, "apply", "-f", manifests, "-f", write(t, faulty))
	p := startPrometheus(t, paddAddr, operatorAddr)

	dial(t, door, "1234\rlost", "CLR DER")
	dial(t, door, "9999\r", "COM", "hello\r", "hello", "", "hello", "\x10clr\r", "CLR CONF")
	dial(t, door, "9999\r", "COM")
	dial(t, door, "9999\r", "COM")
	dial(t, door, "9999\r", "CLR NC")
	p.await(t,
		`sum(padpool_calls_total{result="connected"}) == 3`,
		`sum(padpool_calls_total{result="failed"}) == 2`,
		`padpool_calls_active{direction="local"} == 2`,
		`padpool_drain_seconds == 0`,
		// The cluster has no node, so there the line waits for a worker.
		`padpool_operator_lines_wanted{namespace="default",pool="site",kind="PADPort",name="dead"} == 1`,
		`padpool_operator_lines_up{name="dead"} == 0`,
		`ALERTS{alertname="PadpoolLineDown",name="dead"}`,
		`ALERTS{alertname="PadpoolUplinkDown",name="gone"}`,
		`ALERTS{alertname="PadpoolNearCallLimit",pool="site"}`,
		`ALERTS{alertname="PadpoolResourceRejected",namespace="default",name="stray",reason="PoolNotFound"}`,
		`ALERTS{alertname="PadpoolResourceRejected",pool="site",name="twin",reason="AddressConflict"}`,
		`ALERTS{alertname="PadpoolDataDropped",name="door",reason="call_failed"}`,
		`count(ALERTS) == 6`)

	t.Run("alerts name series that exist", func(t *testing.T) {
		for _, a := range alerts(t) {
			p.await(t, names(`\b(\w+_\w+(\{.*?\})?)`, a.Expr)...)
		}
	})
	t.Run("every dashboard query has an answer", func(t *testing.T) { p.await(t, dashboardQueries(t)...) })
	t.Run("the chart fits the pods", func(t *testing.T) { checkChartFits(t, c) })

	c.kubectl(t, "delete", "x25service/stray", "x25service/twin", "padport/dead")
	must(t, worker.Signal(syscall.SIGTERM))
	p.await(t, `absent(padpool_operator_resource_rejected)`, `absent(padpool_operator_lines_wanted)`,
		`padpool_drain_seconds > 0 and padpool_draining == 1 and padpool_drain_timeout_seconds == 600`)
}

func startOperator(t *testing.T, c cluster, metricsAddr string) {
	var running sync.WaitGroup
	running.Go(func() {
		options := controllers.Options{WorkerImage: "padpool", MetricsAddr: metricsAddr, ProbeAddr: "0"}
		if err := controllers.Run(t.Context(), slog.New(slog.DiscardHandler), c.Config, options); err != nil {
			t.Errorf("operator: %v", err)
		}
	})
	t.Cleanup(running.Wait)
}

// dial connects a terminal that stays until the test ends. Its script is pairs
// of what to type and what to wait for.
func dial(t *testing.T, addr net.Addr, script ...string) {
	t.Helper()
	var conn net.Conn
	eventually(t, func() (err error) {
		conn, err = net.Dial("tcp", addr.String())
		return err
	})
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	for screen := bufio.NewReader(conn); len(script) > 0; script = script[2:] {
		_, err := io.WriteString(conn, script[0])
		must(t, err)
		for got := ""; !strings.HasSuffix(got, script[1]); {
			b, err := screen.ReadByte()
			if err != nil {
				t.Fatalf("waiting for %q after %q: %v", script[1], got, err)
			}
			got += string(b)
		}
	}
}

type prometheus struct{ promv1.API }

func startPrometheus(t *testing.T, worker, operator string) prometheus {
	rules, err := filepath.Abs(alertsPath)
	must(t, err)
	addr := freePort(t).String()
	start(t, "prometheus", "--web.listen-address="+addr, "--storage.tsdb.path="+t.TempDir(),
		"--config.file="+write(t, fmt.Sprintf(scrapeConfig, rules, worker, operator)))
	client, err := api.NewClient(api.Config{Address: "http://" + addr})
	must(t, err)
	return prometheus{promv1.NewAPI(client)}
}

// await waits until each query gives at least one series.
func (p prometheus) await(t *testing.T, queries ...string) {
	t.Helper()
	if len(queries) == 0 {
		t.Fatal("no query to try")
	}
	for _, query := range queries {
		eventually(t, func() error {
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			value, _, _, err := p.Query(ctx, query, time.Now())
			if err != nil {
				return fmt.Errorf("%s: %w", query, err)
			}
			if series, _ := value.(model.Vector); len(series) == 0 {
				return fmt.Errorf("%s gives nothing", query)
			}
			return nil
		})
	}
}

// dashboardQueries returns what Grafana would ask with the test's pool chosen.
func dashboardQueries(t *testing.T) (queries []string) {
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct{ Targets []struct{ Expr string } }
	}
	must(t, json.Unmarshal([]byte(read(t, dashboardPath)), &dashboard))
	fill := strings.NewReplacer("$namespace", "default", "$pool", "site", "$__rate_interval", "5m").Replace
	for _, v := range dashboard.Templating.List {
		if v.Type == "query" {
			series, label, _ := strings.Cut(strings.Trim(strings.TrimPrefix(v.Query, "label_values"), "()"), ", ")
			queries = append(queries, fmt.Sprintf(`%s and {%s!=""}`, fill(series), label))
		}
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, fill(target.Expr))
		}
	}
	return queries
}
