package livepage

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	maxSearchLength = 200
	// maxRows is how many points of one object are shown. A search finds the others.
	maxRows = 100
)

// query is what the viewer has chosen. It is all in the URL.
type query struct {
	search string
	values url.Values
}

func parseQuery(values url.Values) query {
	search := strings.TrimSpace(values.Get("q"))
	return query{search: search[:min(len(search), maxSearchLength)], values: values}
}

// matches reports whether the search is in any of the texts.
func (q query) matches(texts ...string) bool {
	return q.search == "" || slices.ContainsFunc(texts, func(text string) bool {
		return containsFold(text, q.search)
	})
}

// containsFold allocates nothing, as a search goes through every point.
func containsFold(text, part string) bool {
	for i := 0; i+len(part) <= len(text); i++ {
		mayStart := text[i]|0x20 == part[0]|0x20 || part[0] >= utf8.RuneSelf
		if mayStart && strings.EqualFold(text[i:i+len(part)], part) {
			return true
		}
	}
	return false
}

// list is one page of a section.
type list[T any] struct {
	Items []T
	Pager pager
}

// pager says which part of a section is shown. Previous and Next are page numbers from 1, or 0.
type pager struct {
	Section            string
	First, Last, Total int
	Previous, Next     int
}

// section says how one list is chosen from things of type S, and shown as rows of type T.
type section[S, T any] struct {
	name    string
	size    int
	matches func(S) bool
	// urgent things come first in a list of several pages. A short list keeps its order, so that nothing jumps.
	urgent func(S) bool
	row    func(S) T
}

func (s section[S, T]) list(q query, all []S) list[T] {
	if q.search != "" {
		all = slices.DeleteFunc(slices.Clone(all), func(thing S) bool { return !s.matches(thing) })
	}
	if s.urgent != nil && len(all) > s.size {
		all = urgentFirst(all, s.urgent)
	}
	pages := max((len(all)+s.size-1)/s.size, 1)
	number, _ := strconv.Atoi(q.values.Get(s.name))
	number = min(max(number, 1), pages)
	first, last := (number-1)*s.size, min(number*s.size, len(all))
	l := list[T]{Pager: pager{Section: s.name, First: first + 1, Last: last, Total: len(all), Previous: number - 1}}
	if number < pages {
		l.Pager.Next = number + 1
	}
	for _, thing := range all[first:last] {
		l.Items = append(l.Items, s.row(thing))
	}
	return l
}

func urgentFirst[S any](all []S, urgent func(S) bool) []S {
	var first, rest []S
	for _, thing := range all {
		if urgent(thing) {
			first = append(first, thing)
		} else {
			rest = append(rest, thing)
		}
	}
	return append(first, rest...)
}
