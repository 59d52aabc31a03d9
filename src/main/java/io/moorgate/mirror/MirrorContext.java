package io.moorgate.mirror;

import io.moorgate.cache.CacheDirectory;
import java.time.Clock;

/** What all mirrors of a process share. */
public record MirrorContext(
    CacheDirectory directory, LoginSources logins, Patience patience, Clock clock) {}
