/** The options with a `runs:/` model replaced by the path of a local copy. */
export async function withLocalModel<Options extends { readonly model?: string }>(
  options: Options,
  signal?: AbortSignal,
): Promise<Options> {
  if (!options.model?.startsWith('runs:/')) return options;
  const { fetchModel } = await import('./download.js');
  return { ...options, model: await fetchModel(options.model, signal) };
}
