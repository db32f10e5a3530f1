// Package livepage serves the live page, /metrics and /healthz.
//
// The server renders the page; a small script asks for it again several times
// a second and patches in the difference. Every list is paged here, so the cost
// to the browser does not grow with the project.
package livepage

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/logic/drawing"
	"github.com/fplc-runtime/fplc/supervise"
)

//go:embed assets
var assets embed.FS

var templates = template.Must(template.ParseFS(assets, "assets/*.html"))

const (
	maxHeaderBytes = 32 << 10
	// maxRequests is how many requests are served at once.
	maxRequests    = 64
	requestTimeout = 10 * time.Second
	idleTimeout    = time.Minute
)

// Config configures a Server.
type Config struct {
	// Address is the host and port to listen on.
	Address string
	// History returns the latest events, newest last. If it is nil, the page
	// shows the events since Listen.
	History func(limit int) []supervise.Event
	// Logger may be nil.
	Logger *slog.Logger
}

// Server serves one controller's page.
type Server struct {
	source      supervise.Source
	config      Config
	plant       *plant
	address     *net.TCPAddr
	http        *http.Server
	unsubscribe func()
	stopped     chan struct{}
}

// Listen starts a server.
func Listen(source supervise.Source, config Config) (*Server, error) {
	listener, err := net.Listen("tcp", config.Address)
	if err != nil {
		return nil, err
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	s := &Server{
		source: source, config: config, plant: newPlant(source.Model(), config.Logger),
		address: listener.Addr().(*net.TCPAddr), stopped: make(chan struct{}),
	}
	if config.History == nil {
		s.config.History = s.plant.history
	}
	s.unsubscribe = source.Subscribe(s.plant.receive)
	s.http = &http.Server{
		Handler:     s.guard(s.routes()),
		ReadTimeout: requestTimeout, WriteTimeout: requestTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
		ErrorLog: slog.NewLogLogger(config.Logger.Handler(), slog.LevelWarn),
	}
	go func() {
		defer close(s.stopped)
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			config.Logger.Error("the live page has stopped", "error", err)
		}
	}()
	return s, nil
}

// URL returns the address of the page.
func (s *Server) URL() string {
	if s.address.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d/", s.address.Port)
	}
	return fmt.Sprintf("http://%s/", s.address)
}

// Close stops the server, and drops its connections.
func (s *Server) Close() error {
	err := s.http.Close()
	<-s.stopped
	s.unsubscribe()
	return err
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", s.render("page"))
	mux.HandleFunc("GET /ui/view", s.render("view"))
	for _, name := range []string{"page.css", "page.js", "icon.svg"} {
		mux.HandleFunc("GET /ui/"+name, func(w http.ResponseWriter, r *http.Request) {
			http.ServeFileFS(w, r, assets, "assets/"+name)
		})
	}
	mux.HandleFunc("GET /ui/drawing.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "drawing.css", time.Time{}, strings.NewReader(drawing.Style))
	})
	mux.Handle("POST /ui/command", s.guardControls(http.HandlerFunc(s.command)))
	mux.Handle("GET /metrics", metricsHandler(s.plant))
	mux.HandleFunc("GET /healthz", s.health)
	return mux
}

func (s *Server) render(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set(viewTimeHeader, strconv.FormatInt(time.Now().UnixMilli(), 10))
		page := s.plant.page(parseQuery(r.URL.Query()), s.config.History(maxEvents))
		var html bytes.Buffer
		if err := templates.ExecuteTemplate(&html, name, page); err != nil {
			s.config.Logger.Error("rendering the live page", "error", err)
			http.Error(w, "the page cannot be rendered", http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = html.WriteTo(w)
	}
}

// health is good only while the logic runs. A trip is the controller doing its job.
func (s *Server) health(w http.ResponseWriter, _ *http.Request) {
	status := s.plant.currentStatus()
	if !running(status) {
		http.Error(w, stateName(status)+": "+status.Cause, http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}
