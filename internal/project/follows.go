package project

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// follower is a connection with the key follows, which may name one that is not read yet.
type follower struct {
	*Connection
	sources []yamlfile.Node
}

func (l *loader) noteFollows(c *Connection, follows yamlfile.Node) {
	switch _, sent := c.Signals(c.Role); {
	case !follows.Present():
	case !c.Plan.Dated:
		follows.Errorf("the profile %s cannot pass on the age of data; only ffsis can", c.Profile)
	case len(sent) == 0:
		follows.Errorf("%s sends no signals; put follows on the connection that does", c.Name)
	default:
		l.followers = append(l.followers, follower{c, follows.List()})
	}
}

func (l *loader) resolveFollows() {
	// A connection with an error is missing, and would be reported again.
	if l.File.Problems.HasErrors() {
		return
	}
	connections := map[string]*Connection{}
	for _, station := range l.Stations {
		for _, c := range station.Connections {
			connections[strings.ToLower(c.Name)] = c
		}
	}
	for _, f := range l.followers {
		var names []string
		for _, named := range f.sources {
			if source := connections[strings.ToLower(named.Text())]; mayBeFollowed(named, source) {
				f.Follows, names = append(f.Follows, source), append(names, source.Name)
			}
		}
		slices.Sort(names)
		f.Plan.Properties = append(f.Plan.Properties, supervise.Property{Name: "Follows", Value: strings.Join(names, ", ")})
	}
}

func mayBeFollowed(named yamlfile.Node, source *Connection) bool {
	if source == nil {
		named.Errorf("the project has no connection %s", named.Text())
		return false
	}
	switch received, _ := source.Signals(source.Role); {
	case !source.Plan.Dated:
		named.Errorf("%s has the profile %s, which does not tell the age of data; only ffsis does", source.Name, source.Profile)
	case len(received) == 0:
		named.Errorf("%s receives no signals, so there is nothing to follow", source.Name)
	default:
		return true
	}
	return false
}
