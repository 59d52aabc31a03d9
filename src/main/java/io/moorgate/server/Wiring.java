package io.moorgate.server;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.access.AuditLog;
import io.moorgate.admission.Admission;
import io.moorgate.gate.AppGate;
import io.moorgate.gate.Gate;
import io.moorgate.mirror.MirrorServer;
import io.moorgate.realm.Realm;
import io.moorgate.web.ServiceRouter;
import io.quarkus.runtime.StartupEvent;
import io.vertx.ext.web.Router;
import jakarta.annotation.Priority;
import jakarta.enterprise.event.Event;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.Typed;
import jakarta.inject.Provider;
import jakarta.inject.Singleton;
import jakarta.interceptor.Interceptor;

/** The beans that the routes are built from. */
@Singleton
class Wiring {
  @Produces
  @Singleton
  @Typed(Role.class)
  Role role(ConfiguredService configured) {
    return Server.launch().map(Server.Launch::role).orElseGet(configured::create);
  }

  /** Beans are made when they are first needed, and a mirror needs none that rests on this one. */
  @Produces
  @Singleton
  @Typed(Service.class)
  Service service(Role role) {
    return (Service) role;
  }

  void route(@Observes Router router, Role role, Event<ServiceRouter> routes) {
    if (role instanceof Service) {
      routes.fire(new ServiceRouter(router));
    }
  }

  /** Last, so that those who listen for changes miss none. */
  void start(
      @Observes @Priority(Interceptor.Priority.LIBRARY_AFTER) StartupEvent event,
      Role role,
      MeterRegistry metrics) {
    role.start(metrics);
  }

  void close(@Disposes Role role) {
    role.close();
  }

  @Produces
  @Singleton
  AuditLog auditLog(Role role) {
    return new AuditLog(role::auditDestination);
  }

  void flush(@Disposes AuditLog log) {
    log.close();
  }

  @Produces
  @Singleton
  Audit audit(Role role, AuditLog log, MeterRegistry metrics) {
    FunctionCounter.builder("moorgate.audit.dropped", log, AuditLog::dropped)
        .description("Audit events that could not be written")
        .register(metrics);
    return new Audit(metrics, log, role.clock());
  }

  @Produces
  @Singleton
  Realm realm(Service service, Audit audit) {
    return new Realm(service.state(), service.logins(), audit, service.clock())
        .readOnlyWhile(service::isCollectingInCluster);
  }

  @Produces
  @Singleton
  AppGate appGate(Service service, Audit audit) {
    return new AppGate(service.state(), service.logins(), audit);
  }

  @Produces
  @Singleton
  Gate gate(Service service, Audit audit) {
    return new Gate(service.state(), service.logins(), audit, service.clock())
        .readOnlyWhile(service::isCollectingInFolder);
  }

  @Produces
  @Singleton
  MirrorServer.Access mirrorAccess(Role role, Audit audit, Provider<Gate> gate) {
    return role instanceof MirrorService keyless
        ? keyless.gate(audit)::checkForMirror
        : gate.get()::checkForMirror;
  }

  @Produces
  @Singleton
  Admission admission(Service service, MeterRegistry metrics) {
    return new Admission(service.state(), service.clusterView(), metrics);
  }
}
