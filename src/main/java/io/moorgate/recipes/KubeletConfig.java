package io.moorgate.recipes;

import io.moorgate.config.Config;
import io.moorgate.text.Template;
import java.util.Map;

/** What lets a kubelet run {@code moorgate credential-provider} with a Pod's token. */
public record KubeletConfig(Config config) {
  public String provider() {
    return render("config/kubelet.yaml");
  }

  public String rbac() {
    return render("config/kubelet-rbac.yaml");
  }

  private String render(String template) {
    return Template.render(
        template,
        Map.of(
            "host", Template.yaml(config.host().toString()),
            "audience", Template.yaml(config.logins().pullAudience())));
  }
}
