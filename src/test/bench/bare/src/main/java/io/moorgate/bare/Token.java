package io.moorgate.bare;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import java.util.Map;

/** Answers with JSON, and does nothing else. */
@Path("/token")
public class Token {
  @GET
  public Map<String, String> get() {
    return Map.of("token", "");
  }
}
