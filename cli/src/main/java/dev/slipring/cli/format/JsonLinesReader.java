package dev.slipring.cli.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.slipring.cli.options.TagConverter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.CharsetEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Base64;

/** Reads the objects that {@link JsonLinesWriter} writes. A field that would be lost is an error. */
final class JsonLinesReader extends MessageReader {
    private static final String SHAPE = "\nEach line must be like {\"tag\":7,\"payload\":\"text\"} or"
            + " {\"base64\":\"AP8=\"}. To publish the lines as they are, use --format text.";

    private final JsonParser json;
    private final CharsetEncoder utf8 = StandardCharsets.UTF_8.newEncoder();
    private final int defaultTag;

    /** The line on which the current object begins, or 0 between objects. */
    private int line;

    private JsonLinesReader(JsonParser json, int limit, int tag) {
        super(limit, tag);
        this.json = json;
        this.defaultTag = tag;
    }

    /** Its type keeps the verifier from loading this class, and Jackson, for the other formats. */
    static MessageReader open(InputStream utf8, int limit, int tag) throws IOException {
        int base64Limit = (limit + 2) / 3 * 4;
        JsonFactory factory = new JsonFactoryBuilder()
                .disable(JsonFactory.Feature.CHARSET_DETECTION)
                .streamReadConstraints(StreamReadConstraints.builder()
                        .maxStringLength(base64Limit)
                        .build())
                .build();
        return new JsonLinesReader(factory.createParser(utf8), limit, tag);
    }

    @Override
    public boolean next() throws IOException {
        line = 0;
        try {
            JsonToken first = json.nextToken();
            if (first == null) {
                return false;
            }
            line = json.currentTokenLocation().getLineNr();
            if (first != JsonToken.START_OBJECT) {
                String hint = first == JsonToken.START_ARRAY ? " Split an array with jq -c '.[]'." : "";
                throw new IOException("this is not a JSON object." + hint + SHAPE);
            }
            readFields();
            return true;
        } catch (JsonEOFException e) {
            throw new IOException("bad JSON: the input ends in the middle of an object.", e);
        } catch (JsonProcessingException e) {
            throw new IOException("bad JSON: " + cause(e), e);
        }
    }

    private static String cause(JsonProcessingException e) {
        String message = e.getOriginalMessage();
        if (message.startsWith("Invalid UTF-8")) {
            return message + ".\nName the input's encoding with --encoding, or put the bytes in \"base64\".";
        }
        // Jackson's asides speak of its own classes and settings.
        return message.replaceFirst(
                        "(?s)(: enable `|: maybe a| \\(for \\w+ starting at| \\(not recognized as|, from `).*", "")
                + "." + SHAPE;
    }

    private void readFields() throws IOException {
        tag = defaultTag;
        boolean hasTag = false;
        boolean hasPayload = false;
        for (String field = json.nextFieldName(); field != null; field = json.nextFieldName()) {
            json.nextToken();
            switch (field) {
                case JsonLinesWriter.POSITION, JsonLinesWriter.TIME -> json.skipChildren();
                case JsonLinesWriter.TAG -> {
                    refuseSecond(hasTag, "tag");
                    hasTag = true;
                    tag = readTag();
                }
                case JsonLinesWriter.PAYLOAD, JsonLinesWriter.BASE64 -> {
                    refuseSecond(hasPayload, "payload");
                    hasPayload = true;
                    readPayload(field);
                }
                default -> throw new IOException("the field \"" + field + "\" is unknown." + SHAPE);
            }
        }
        if (!hasPayload) {
            throw new IOException("the object has no payload." + SHAPE);
        }
    }

    private static void refuseSecond(boolean seen, String what) throws IOException {
        if (seen) {
            throw new IOException("the object has more than one " + what + "." + SHAPE);
        }
    }

    private int readTag() throws IOException {
        // Some tools write 7 as 7.0. A double holds every tag exactly.
        double number = json.currentToken().isNumeric() ? json.getDoubleValue() : Double.NaN;
        if (number != Math.rint(number) || !TagConverter.fits((long) number)) {
            throw new IOException("\"tag\" must be " + TagConverter.RANGE + ", without quotes.");
        }
        return (int) (long) number;
    }

    private void readPayload(String field) throws IOException {
        if (json.currentToken() != JsonToken.VALUE_STRING) {
            throw new IOException("\"" + field + "\" must be a string." + SHAPE);
        }
        ByteBuffer payload;
        try {
            payload = field.equals(JsonLinesWriter.BASE64)
                    ? ByteBuffer.wrap(Base64.getDecoder().decode(json.getText()))
                    : utf8.encode(
                            CharBuffer.wrap(json.getTextCharacters(), json.getTextOffset(), json.getTextLength()));
        } catch (StreamConstraintsException e) {
            throw tooLong("the payload");
        } catch (IllegalArgumentException e) {
            throw new IOException("\"base64\" is not base64: " + e.getMessage() + ".", e);
        } catch (CharacterCodingException e) {
            throw new IOException(
                    "\"payload\" has half a surrogate pair. Put bytes that are not text in \"base64\".", e);
        }
        if (payload.limit() > limit) {
            throw tooLong("the payload");
        }
        found(payload.array(), 0, payload.limit());
    }

    @Override
    public String place() {
        return "line " + (line != 0 ? line : json.currentLocation().getLineNr());
    }
}
