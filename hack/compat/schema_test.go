package main

import "testing"

const portCRD = `spec:
  group: padpool.io
  scope: Namespaced
  names: {kind: PADPort, shortNames: [pp]}
  versions:
  - name: v1alpha1
    served: true
    subresources: {status: {}}
    schema:
      openAPIV3Schema:
        type: object
        required: [port]
        x-kubernetes-validations: [{rule: has(self.port), message: old}]
        properties:
          banner: {type: string, description: old}
          port: {type: integer, minimum: 1, maximum: 65535}
          protocol: {type: string, enum: [Raw, SSH], default: Raw}
          hosts: {type: array, items: {type: string, pattern: "^a"}}
          labels: {type: object, additionalProperties: {maxLength: 63}}
`

func TestCRDChanges(t *testing.T) {
	// withRule adds a rule, and a field for it to speak of.
	withRule := func(rule, field, want string) edit {
		const end = "}]\n        properties:"
		return edit{end, "}, {rule: '" + rule + "'" + end + "\n          pacing: {" + field + "}", want}
	}
	crd := files{crdDir + "/port.yaml": portCRD}
	for _, e := range []edit{
		{"banner:", "greeting:", "banner: removed"},
		{"type: integer", "type: string", "port: type changed"},
		{"[Raw, SSH]", "[Raw]", "protocol: enum changed"},
		{"description: old", "enum: [a]", "banner: enum changed"},
		{"maximum: 65535", "maximum: 1024", "port: maximum changed"},
		{"minimum: 1", "minimum: 2", "port: minimum changed"},
		{"description: old", "maxLength: 9", "banner: maxLength changed"},
		{"maxLength: 63", "maxLength: 62", "labels.*: maxLength changed"},
		{", additionalProperties: {maxLength: 63}", "", "labels.*: no longer allowed"},
		{`"^a"`, `"^ab"`, "hosts[]: pattern changed"},
		{"type: array", "type: array, x-kubernetes-list-type: set", "hosts: x-kubernetes-list-type changed"},
		{"default: Raw", "default: SSH", "protocol: default changed"},
		{", default: Raw", "", "protocol: default changed"},
		{"description: old", "default: hello", "banner: default changed"},
		{"[port]", "[port, banner]", "banner: newly required"},
		{"served: true", "served: false", "no longer served"},
		{"Namespaced", "Cluster", "scope: changed"},
		{"[pp]", "[port]", "shortNames"},
		{"{status: {}}", "{}", "status: removed"},
		withRule("self.port > 22", "", "new rule"),
		withRule("!has(self.banner) || self.port > 22", "", "new rule"),
		withRule("!has(self.pacing) || self.port > 22", "default: true", "new rule"),
		withRule("!has(self.pacing) || true ? self.port > 22 : true", "", "new rule"),

		withRule("!has(self.pacing) || self.port > 22", "type: boolean", ""),
		{from: "[Raw, SSH]", to: "[Raw, SSH, Telnet]"},
		{from: "minimum: 1, maximum: 65535", to: "minimum: 0"},
		{from: "[port]", to: "[]"},
		{from: "[pp]", to: "[port, pp]"},
		{from: "description: old", to: "description: new"},
		{from: "message: old", to: "message: new"},
	} {
		t.Run(e.to, func(t *testing.T) { tryEdits(t, part{record: recordCRDs, check: checkCRDs}, crd, crd, e) })
	}
}

func TestChartChanges(t *testing.T) {
	chart := readFiles(t, firstRelease+"/chart", "*", chartDir)
	for _, e := range []edit{
		{"replicas: 1", "replicas: 2", "values.replicas: changed"},
		{"nodeSelector: {}", "", "values.nodeSelector: removed"},
		{"drop: [ALL]", "drop: []", "capabilities.drop: changed"},
		{"memory: 512Mi", "memory: 512Mi\n    cpu: 1", "values.resources.limits.cpu: changed"},
		{`"priorityClassName":`, `"priorityClass":`, "schema.priorityClassName: removed"},
		{`, "Never"`, "", "schema.image.pullPolicy: enum changed"},
		{`"maxLength": 63`, `"maxLength": 40`, "amespace"},
		{`{"const": ""}, `, "", "schema.dashboard.namespace: anyOf changed"},
		{`"affinity": {`, `"affinity": {"additionalProperties": false, `, "schema.affinity.*: no longer allowed"},
		{`"affinity": {`, `"affinity": {"properties": {"a": {"type": "string"}}, `, "schema.affinity.a: type changed"},

		{from: "replicas: 1", to: "replicas: 1\nadded: true"},
		{from: `"global":`, to: `"added": {"type": "boolean"}, "global":`},
		{from: `{"const": ""}, `, to: `{"const": "-"}, {"const": ""}, `},
	} {
		t.Run(e.to, func(t *testing.T) { tryEdits(t, part{record: recordChart, check: checkChart}, chart, chart, e) })
	}
}
