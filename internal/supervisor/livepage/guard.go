package livepage

import (
	"mime"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

var securityHeaders = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
	"Cross-Origin-Resource-Policy": "same-origin",
	"X-Content-Type-Options":       "nosniff",
	"Referrer-Policy":              "same-origin",
	"Cache-Control":                "no-store",
}

const foreignHost = "use the controller's IP address, localhost, or the name given to --http"

// guard is in front of every route. A server that was opened to the network
// may be read under any name; one on loopback only under its own.
func (s *Server) guard(next http.Handler) http.Handler {
	serving := make(chan struct{}, maxRequests)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range securityHeaders {
			w.Header().Set(name, value)
		}
		if s.address.IP.IsLoopback() && !s.isOwnHost(r.Host) {
			http.Error(w, foreignHost, http.StatusForbidden)
			return
		}
		select {
		case serving <- struct{}{}:
			defer func() { <-serving }()
			next.ServeHTTP(w, r)
		default:
			http.Error(w, "too many requests at once", http.StatusTooManyRequests)
		}
	})
}

// guardControls lets through only what the page itself, or a program that is no browser, sends to a simulation.
func (s *Server) guardControls(next http.Handler) http.Handler {
	return http.NewCrossOriginProtection().Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
		switch {
		case !s.plant.model.Simulated:
			http.Error(w, "the page is read-only without --sim", http.StatusForbidden)
		case !s.isOwnHost(r.Host):
			http.Error(w, foreignHost, http.StatusForbidden)
		case mediaType != "application/json": // which no form can send
			http.Error(w, "a command must be application/json", http.StatusUnsupportedMediaType)
		default:
			next.ServeHTTP(w, r)
		}
	}))
}

// isOwnHost refuses the names that another site could point at this server.
func (s *Server) isOwnHost(header string) bool {
	host := (&url.URL{Host: header}).Hostname()
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	configured, _, _ := net.SplitHostPort(s.config.Address)
	return host != "" && (strings.EqualFold(host, "localhost") || strings.EqualFold(host, configured))
}
