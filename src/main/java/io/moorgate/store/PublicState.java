package io.moorgate.store;

import io.moorgate.config.Config;
import io.moorgate.keys.Pem;
import io.moorgate.keys.TokenVerifier;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** The part of the state that holds no secret: the config, and the CA that vouches for tokens. */
public record PublicState(Config config, TokenVerifier tokens) {
  /** Its files. They are read, not watched, since a mounted one changes by a swap of links. */
  public static final class Source implements Supplier<PublicState> {
    private static final Logger LOG = Logger.getLogger(PublicState.class);

    private record Texts(TextFile config, Optional<TextFile> ca) {
      PublicState parse() {
        Config parsed = Config.parse(config);
        return new PublicState(
            parsed,
            TokenVerifier.trusting(
                ca.filter(file -> !file.text().isBlank()).map(Pem::certificates).orElse(List.of()),
                parsed.token().issuer(),
                parsed.token().service()));
      }
    }

    private final Path configFile;
    private final Optional<Path> caFile;
    private Texts texts;
    private volatile PublicState state;
    private volatile boolean invalid;

    /**
     * Reads the files for the first time.
     *
     * @throws io.moorgate.text.Failure if one is missing or invalid
     */
    public Source(Path configFile, Optional<Path> caFile) {
      this.configFile = configFile;
      this.caFile = caFile;
      this.texts = read(configFile, caFile);
      this.state = texts.parse();
    }

    private static Texts read(Path configFile, Optional<Path> caFile) {
      return new Texts(LocalFiles.readText(configFile), caFile.map(LocalFiles::readText));
    }

    @Override
    public PublicState get() {
      return state;
    }

    /** Whether the last good version stands in for what the files hold now. */
    public boolean isInvalid() {
      return invalid;
    }

    /** Takes up files that have changed. On a fault it throws, and the last good version stays. */
    public synchronized void reload() {
      boolean taken = false;
      try {
        Texts current = read(configFile, caFile);
        if (!current.equals(texts)) {
          state = current.parse();
          texts = current;
          LOG.info("reloaded the state");
          LiveState.warnOfFailedTests(state.config());
        }
        taken = true;
      } finally {
        invalid = !taken;
      }
    }
  }
}
