package io.moorgate.web;

import io.vertx.ext.web.Router;

/** The event at which routes that need the whole state are installed. A mirror never fires it. */
public record ServiceRouter(Router router) {}
