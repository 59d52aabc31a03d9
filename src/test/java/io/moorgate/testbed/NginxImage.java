package io.moorgate.testbed;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** An image of this machine's nginx. */
public final class NginxImage {
  private NginxImage() {}

  public static Path build(Path work, String name) {
    Path root = Disk.folder(work, "rootfs");
    Path nginx = Program.locate("nginx");
    Program.of("install", "-D", nginx, root.resolve("bin/nginx")).succeeds();
    Pattern.compile("/\\S+")
        .matcher(Program.of("ldd", nginx).succeeds())
        .results()
        .forEach(
            library ->
                Program.of("install", "-D", library.group(), root + library.group()).succeeds());
    for (String folder : List.of("run", "var/log/nginx", "var/lib/nginx")) {
      Program.of("mkdir", "-p", root.resolve(folder)).succeeds();
    }
    Disk.write(root.resolve("etc/passwd"), "nobody:x:65534:65534::/:\n");
    Disk.write(root.resolve("etc/group"), "nogroup:x:65534:\n");
    return Images.of(root, name, "nginx", "-g", "daemon off;");
  }
}
