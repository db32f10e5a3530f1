package uacert

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strings"
	"time"
)

// maxHosts keeps the certificate well within the one chunk that opens a channel.
const (
	maxHosts      = 16
	maxHostLength = 253
)

var hostName = regexp.MustCompile(`^[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*$`)

// ErrIssued means that the server's certificate is not one that it made itself.
var ErrIssued = errors.New("fplc did not make the certificate, so its issuer must add the names")

// CheckHosts says why a certificate cannot carry these further names.
func CheckHosts(hosts []string) error {
	if len(hosts) > maxHosts {
		return fmt.Errorf("%d host names are given for the certificate; the limit is %d", len(hosts), maxHosts)
	}
	for _, host := range hosts {
		if net.ParseIP(host) == nil && (len(host) > maxHostLength || !hostName.MatchString(host)) {
			return fmt.Errorf("%q is no host name or IP address; give it in ASCII, without a scheme or a port", host)
		}
	}
	return nil
}

func (o Own) hosts() []string {
	hosts := slices.Clone(o.Certificate.DNSNames)
	for _, address := range o.Certificate.IPAddresses {
		hosts = append(hosts, address.String())
	}
	return hosts
}

// Lacks returns the hosts that the certificate does not name.
func (o Own) Lacks(hosts []string) []string {
	return slices.DeleteFunc(slices.Clone(hosts), func(host string) bool {
		return slices.ContainsFunc(o.Certificate.IPAddresses, net.ParseIP(host).Equal) ||
			slices.ContainsFunc(o.Certificate.DNSNames, func(name string) bool { return strings.EqualFold(name, host) })
	})
}

// AddHosts replaces the server's certificate by one with further names, and the same key and URI.
func (s Store) AddHosts(own Own, hosts []string, now time.Time) (Own, error) {
	old := own.Certificate
	if !bytes.Equal(old.RawIssuer, old.RawSubject) || !slices.Equal(old.Subject.Organization, []string{organization}) {
		return own, ErrIssued
	}
	renewed, err := sign(Subject{Name: old.Subject.CommonName, URI: old.URIs[0], Hosts: append(own.hosts(), hosts...)}, own.Key, now)
	if err == nil {
		err = writeFile(s.path(certificateFile), renewed.Certificate.Raw)
	}
	if err != nil {
		return own, err
	}
	return renewed, nil
}
