package scenario

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes results as JUnit XML, which CI servers show.
func WriteJUnit(w io.Writer, project string, results []Result) error {
	suite := junitSuite{Name: project, Tests: len(results)}
	var seconds float64
	for _, r := range results {
		c := junitCase{Name: r.Scenario.Name, Class: project, File: r.Scenario.Path, Time: fmt.Sprintf("%.3f", r.Took.Seconds())}
		if r.Failure != nil {
			suite.Failures++
			c.Failure = &junitFailure{Message: strings.Join(r.Failure.Wrong, "; "), Text: r.Failure.Error()}
		}
		seconds += r.Took.Seconds()
		suite.Cases = append(suite.Cases, c)
	}
	suite.Time = fmt.Sprintf("%.3f", seconds)
	document, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, document)
	return err
}
