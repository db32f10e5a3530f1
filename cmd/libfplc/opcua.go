//go:build linux && cgo

package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"path/filepath"

	"github.com/fplc-runtime/fplc/opcua"
	"github.com/fplc-runtime/fplc/supervise"
)

//export fplc_opcua_start
func fplc_opcua_start(rt C.fplc_runtime, in *C.const_opcua_config, out **C.const_char) C.fplc_result {
	return with(rt.id, func(p *plc) error {
		config, err := p.serverConfig(in)
		if err != nil {
			return err
		}
		var url string
		err = p.whileOpen(func() (err error) {
			if p.server != nil {
				return fmt.Errorf("%w: the server already runs, at %s", supervise.ErrRefused, p.server.URL())
			}
			if p.server, err = opcua.Listen(p.Supervise(), config); err == nil {
				url = p.server.URL()
			}
			return err
		})
		if err != nil || out == nil {
			return err
		}
		return p.lend(url, out)
	})
}

func (p *plc) serverConfig(in *C.const_opcua_config) (opcua.Config, error) {
	if err := readable(in, "config"); err != nil {
		return opcua.Config{}, err
	}
	config := opcua.Config{
		Address: C.GoString(in.address), Dir: C.GoString(in.dir),
		DenyAnonymous: in.flags&C.FPLC_OPCUA_DENY_ANONYMOUS != 0, DenyUnsecured: in.flags&C.FPLC_OPCUA_DENY_UNSECURED != 0,
	}
	if config.Dir == "" && p.stateDir != "" {
		config.Dir = filepath.Join(p.stateDir, "opcua") // where fplc user and fplc cert look
	}
	if config.Dir == "" && (config.DenyAnonymous || config.DenyUnsecured) {
		return config, badArgument("the FPLC_OPCUA_DENY_ flags need a dir or a state_dir, for the users and the trusted certificates")
	}
	return config, onlyFlags(in.flags, C.FPLC_OPCUA_DENY_ANONYMOUS|C.FPLC_OPCUA_DENY_UNSECURED, "config->flags")
}

//export fplc_opcua_stop
func fplc_opcua_stop(rt C.fplc_runtime) C.fplc_result {
	return with(rt.id, func(p *plc) error { return p.whileOpen(p.stopServer) })
}

func (p *plc) stopServer() error {
	server := p.server
	if p.server = nil; server == nil {
		return nil
	}
	return server.Close()
}
