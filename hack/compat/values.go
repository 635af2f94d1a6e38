package main

import (
	"encoding/json"
	"reflect"
	"strconv"
)

// keeps notes each value in old that now lacks or has changed. Objects may gain keys.
func (b *breaks) keeps(path string, old, now any) {
	switch was, is := asList(old), asList(now); {
	case asObject(old) != nil && asObject(now) != nil:
		for _, key := range sortedKeys(asObject(old)) {
			if value, ok := asObject(now)[key]; ok {
				b.keeps(path+"."+key, asObject(old)[key], value)
			} else {
				b.add("%s.%s: removed", path, key)
			}
		}
	case len(was) > 0 && len(was) == len(is):
		for i := range was {
			b.keeps(path+"["+strconv.Itoa(i)+"]", was[i], is[i])
		}
	case !reflect.DeepEqual(old, now):
		b.add("%s: changed from %s to %s", path, show(old), show(now))
	}
}

func show(v any) string {
	if v == nil {
		return "none"
	}
	text, _ := json.Marshal(v) // it is plain data
	return string(text)
}
