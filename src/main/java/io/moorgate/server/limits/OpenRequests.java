package io.moorgate.server.limits;

import io.moorgate.realm.TokenRequest;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;

/** The requests under way on one connection, in the terms of its protocol. */
interface OpenRequests {
  int PATIENCE_SECONDS = 10;
  int MAX_BODY_BYTES = 8 << 20;

  /** What a parsed header takes beyond its text, which for a short one is many times as much. */
  int HEADER_WEIGHT = 128;

  /** The most that the body of a request for this target may hold. */
  static int maxBody(CharSequence target) {
    return target.toString().startsWith("/token") ? TokenRequest.MAX_FORM_BYTES : MAX_BODY_BYTES;
  }

  /** Hears of bytes before they are parsed. */
  void arrived(ByteBuf bytes);

  /** About how many bytes of memory they hold. */
  long weight();

  /** Whether one of them has not wholly arrived. */
  boolean isArriving();

  /** Whether one of them moves a layer. */
  boolean isTransferring();

  /** Lets a second pass, and tells whether the client has kept us waiting for too long. */
  boolean tick();

  /** Writes the last words of the connection, past the protocol's handlers. */
  void explain(Refusal refusal, ChannelHandlerContext context);
}
