import type { FastifyRequest } from "fastify";

export interface Upload {
  readonly files: { readonly name: string; readonly bytes: Buffer }[];
  readonly text: string;
}

/** The fields of a multipart form. A browser sends an empty file where none was chosen. */
export async function readUpload({ body, headers }: FastifyRequest): Promise<Upload> {
  const form = await new Response(body as Uint8Array<ArrayBuffer>, {
    headers: { "content-type": headers["content-type"] ?? "" },
  })
    .formData()
    .catch(() => null);
  const chosen = (form?.getAll("file") ?? [])
    .filter((value) => typeof value !== "string")
    .filter(({ name, size }) => name !== "" || size > 0);
  const text = form?.get("text");
  return {
    files: await Promise.all(
      chosen.map(async (file) => ({ name: file.name, bytes: Buffer.from(await file.arrayBuffer()) })),
    ),
    text: typeof text === "string" ? text : "",
  };
}
