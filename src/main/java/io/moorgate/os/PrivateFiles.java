package io.moorgate.os;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.Stream;

/** Writes files that only their owner can read, and that a crash leaves either old or new. */
public final class PrivateFiles {
  private PrivateFiles() {}

  /**
   * Opens a file for writing, and creates it and its folders if need be. What root creates goes to
   * the owner of the folder that it is in, or that user's service could not read it.
   */
  public static FileChannel open(Path file) throws IOException {
    createFolder(folderOf(file));
    boolean isNew = Files.notExists(file, LinkOption.NOFOLLOW_LINKS);
    FileChannel channel = FileChannel.open(file, Set.of(CREATE, WRITE), mode("rw-------"));
    if (isNew) {
      giveToFolderOwner(file);
    }
    return channel;
  }

  /** Creates a folder that is the writer's own, wherever it is. */
  public static void createOwnFolder(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(folder, mode("rwx------"));
    }
  }

  /** Creates a folder that belongs to the owner of the one that it is in. */
  public static void createFolder(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      createFolder(folderOf(folder));
      createOwnFolder(folder);
      giveToFolderOwner(folder);
    }
  }

  private static void giveToFolderOwner(Path path) {
    var view =
        Files.getFileAttributeView(path, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
    try {
      PosixFileAttributes folder = Files.readAttributes(folderOf(path), PosixFileAttributes.class);
      if (!view.getOwner().equals(folder.owner())) {
        view.setOwner(folder.owner());
        view.setGroup(folder.group());
      }
    } catch (IOException notPermitted) {
      // Only root may give a file away.
    }
  }

  /**
   * Replaces a file's content. One that exists keeps its owner and mode, and a symlink stays one.
   *
   * @param open whether a new file is for everyone to read
   */
  public static void replace(Path file, byte[] content, boolean open) throws IOException {
    try {
      rename(draft(file, content, open), targetOf(file));
    } finally {
      discardDraft(file);
    }
  }

  /** Writes the content beside the file, so that to replace it later takes no more room. */
  public static Path draft(Path file, byte[] content, boolean open) throws IOException {
    Path draft = draftOf(file);
    if (!Files.isRegularFile(draft, LinkOption.NOFOLLOW_LINKS)
        || !Arrays.equals(Files.readAllBytes(draft), content)) {
      Files.deleteIfExists(draft);
      try (FileChannel channel = open(draft)) {
        for (ByteBuffer rest = ByteBuffer.wrap(content); rest.hasRemaining(); ) {
          channel.write(rest);
        }
      }
    }
    if (Files.exists(file)) {
      copyAttributes(file, draft);
    } else if (open) {
      Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rw-r--r--"));
    }
    sync(draft);
    return draft;
  }

  public static void discardDraft(Path file) throws IOException {
    Files.deleteIfExists(draftOf(file));
  }

  private static Path draftOf(Path file) throws IOException {
    Path target = targetOf(file);
    return target.resolveSibling("." + target.getFileName() + ".new");
  }

  private static Path targetOf(Path file) throws IOException {
    return Files.exists(file) ? file.toRealPath() : file;
  }

  private static void copyAttributes(Path from, Path to) throws IOException {
    PosixFileAttributes wanted = Files.readAttributes(from, PosixFileAttributes.class);
    var view = Files.getFileAttributeView(to, PosixFileAttributeView.class);
    view.setPermissions(wanted.permissions());
    try {
      view.setGroup(wanted.group());
      view.setOwner(wanted.owner());
    } catch (FileSystemException notPermitted) {
      // Only root may give a file away. The writer keeps it, as with any editor.
    }
  }

  public static void rename(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    sync(folderOf(to));
  }

  public static void delete(Path file) throws IOException {
    if (Files.deleteIfExists(file)) {
      sync(folderOf(file));
    }
  }

  private static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path, READ)) {
      channel.force(true);
    }
  }

  /** Deletes a folder of plain files, if it exists. */
  public static void deleteFolder(Path folder) throws IOException {
    if (Files.exists(folder)) {
      try (Stream<Path> files = Files.list(folder)) {
        for (Path file : files.toList()) {
          Files.delete(file);
        }
      }
      Files.delete(folder);
    }
  }

  private static Path folderOf(Path file) {
    return requireNonNull(file.toAbsolutePath().getParent());
  }

  private static FileAttribute<Set<PosixFilePermission>> mode(String permissions) {
    return PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions));
  }
}
